/** The obstacles that ports carry. */
import type { Obstacle } from "../../../model/obstacles/obstacle.ts";
import type { StagedObstacle } from "../../../model/obstacles/staged.ts";
import type { Discretisation } from "./discretisation.ts";

export interface FreeBody extends StagedObstacle {
  obstacle: Obstacle & Required<Pick<Obstacle, "free">>;
  port: number;
}

/** The free obstacles of a model. */
export function freeBodiesOf({ layout, physics }: Pick<Discretisation, "layout" | "physics">): FreeBody[] {
  return (layout.mounts ?? []).flatMap(({ id, body: port }) =>
    port === undefined ? [] : { ...physics.contact!.obstacles.find((own) => own.id === id), port } as FreeBody
  );
}
