/**
 * Turns a document of format version 2 into one of version 3. Version 2 also held what the choice of steps remembered,
 * which is now found again from the recorded steps.
 */
type Magnitudes = Record<"displacement" | "rotation" | "force", number>;

interface Stage2 {
  plan: { accuracy: number; contact?: unknown; inertia?: boolean };
  tolerance: number;
  finished: boolean;
  warnings: string[];
  position: Record<"goal" | "size" | "before", unknown> & { recent: { peak: Magnitudes } };
}

function migrated(stage: Stage2): object {
  const { plan: { accuracy, contact, inertia }, tolerance, warnings } = stage;
  const { goal: _goal, size: _size, before: _before, recent: { peak }, ...position } = stage.position;
  // A large run had a tolerance above its accuracy, and then knew only a bound on the error between its steps.
  const large = tolerance > accuracy, bound = large ? tolerance / 25 : 0;
  return {
    ...stage,
    economy: +(large || !!contact || !!inertia),
    position: {
      ...position,
      // With contact, the peak force was that of the resultants.
      peak: contact && !inertia ? { ...peak, force: 0 } : peak,
      between: {
        displacement: bound * peak.displacement,
        rotation: bound * peak.rotation,
        force: 2 * bound * peak.force,
      },
    },
    ...!stage.finished && warnings.at(-1)?.startsWith("The run was stopped") && { provisional: 1 },
  };
}

export function fromVersion2(document: unknown): unknown {
  return { ...document as object, stages: (document as { stages: Stage2[] }).stages.map(migrated) };
}
