import { contact } from "./contact/contact.ts";
import { followers } from "./followers.ts";
import type { InteractionKind } from "./interaction.ts";
import { pointMasses } from "./masses.ts";
import { springs } from "./springs.ts";
import { walls } from "./walls.ts";
import { footing } from "./footing.ts";

/** Every kind of interaction. */
export const INTERACTIONS: InteractionKind[] = [followers, springs, pointMasses, walls, footing, contact];
