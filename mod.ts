/**
 * Viscoelastic geometrically exact beams and nets.
 *
 * @module
 */
export { type AxisOptions, lineChart, type LineChartOptions, type Series } from "./lib/plot/chart/chart.ts";
export type { Figure } from "./lib/plot/figure.ts";
export { panels, type PanelsOptions } from "./lib/plot/panels.ts";
export { type Material, prony, type PronyOptions, type PronyTerm } from "./lib/model/material/material.ts";
export type { Plastic } from "./lib/model/material/plastic.ts";
export { superelastic, type SuperelasticOptions } from "./lib/model/material/superelastic.ts";
export { fitPlastic, type PlasticFitOptions } from "./lib/fit/plastic.ts";
export { fitSuperelastic, type SuperelasticFitOptions } from "./lib/fit/superelastic.ts";
export type { TensileFit, TensileOptions } from "./lib/fit/tensile.ts";
export type { FibreState } from "./lib/analysis/results/across.ts";
export type { Fatigue } from "./lib/analysis/results/fatigue.ts";
export type { FatiguePlotOptions, FatiguePoint } from "./lib/plot/fatigue.ts";
export type { Transformation } from "./lib/model/material/transformation.ts";
export type { Expansion } from "./lib/model/material/expansion.ts";
export type { Arrhenius, Shift, Wlf } from "./lib/model/material/shift.ts";
export { type History, type HistoryBuilder, type HistorySource, loadHistory } from "./lib/model/history.ts";
export type { Table } from "./lib/model/tables/table.ts";
export { readTable, type ReadTableOptions } from "./lib/io/tables/table.ts";
export type { FileSource } from "./lib/io/tables/text.ts";
export {
  type ArcOptions,
  type Curve,
  curve,
  type CurveBuilders,
  type HelixOptions,
  type NurbsOptions,
} from "./lib/geometry/curve.ts";
export type { Rows } from "./lib/geometry/points.ts";
export {
  type Outline,
  type Section,
  section,
  type SectionBuilders,
  type SectionConstants,
  type SectionData,
} from "./lib/model/section/section.ts";
export { type Beam, type BeamOptions, type BeamPlace, createBeam, type Place } from "./lib/model/beam.ts";
export {
  type Braid,
  type BraidedTube,
  type BraidedTubeOptions,
  type BraidOptions,
  type CellName,
  type EdgeNetOptions,
  type Imperfection,
  type Lattice,
  type LatticeFaces,
  type LatticeOptions,
  type Net,
  net,
  type NetBuilders,
  type PlanarNet,
  type PlanarNetOptions,
  type RingStent,
  type RingStentOptions,
  type UnitCell,
  type WireOptions,
} from "./lib/model/nets/net.ts";
export type { NetEdge } from "./lib/model/nets/edges.ts";
export { saveStl, type StlOptions } from "./lib/io/meshes/stl.ts";
export { saveSolid, type SolidOptions } from "./lib/io/meshes/solid/save.ts";
export type { VtkOptions } from "./lib/io/meshes/vtk.ts";
export { readAbaqus, type ReadAbaqusOptions, toAbaqus } from "./lib/io/cards/abaqus.ts";
export { readAnsys, type ReadAnsysOptions, toAnsys } from "./lib/io/cards/ansys.ts";
export type { CardOptions } from "./lib/io/cards/constants.ts";
export type { FitUnits } from "./lib/fit/units.ts";
export { type FitOptions, fitProny, type PronyFit } from "./lib/fit/fit.ts";
export type { DataOptions } from "./lib/fit/data.ts";
export { type MasterCurve, masterCurve, type MasterCurveOptions } from "./lib/fit/master.ts";
export { plot, type PlotOptions } from "./lib/plot/plot.ts";
export { type DataTable, table } from "./lib/plot/table.ts";
export type { ChartOptions } from "./lib/plot/chart/chart.ts";
export type { Field } from "./lib/plot/scene/fields.ts";
export type { RulerOptions, ShapeOptions } from "./lib/plot/scene/shape.ts";
export type { PictureOptions, SceneOptions, Viewpoint } from "./lib/plot/scene/shape-options.ts";
export type { Viewer, ViewOptions } from "./lib/plot/scene/viewer.ts";
export type {
  Component,
  ForceDisplacementOptions,
  ForcesPlotOptions,
  HistoryPlotOptions,
} from "./lib/plot/response.ts";
export type { Showable } from "./lib/math/showable.ts";
export type { Vec3, Vector } from "./lib/math/vector.ts";
export { homogenize, type Homogenized, type HomogenizeOptions } from "./lib/analysis/homogenize.ts";
export type {
  Actuation,
  ConditionOptions,
  DistributedLoad,
  Freedom,
  Gravity,
  Joint,
  MagneticLoad,
  Periodic,
  Places,
  PointLoad,
  PointMass,
  Spring,
  Support,
} from "./lib/model/conditions.ts";
export type { Heat, HeatSource, TemperatureField } from "./lib/model/heat/heat.ts";
export type { Energy, HistoryRow, StructuralResponse } from "./lib/model/response/response.ts";
export type { Acting, Forces } from "./lib/model/response/acting.ts";
export type { LayerState, Station } from "./lib/model/response/station.ts";
export type { LayerData, LayeredOptions, LayerOptions, SectionLayer } from "./lib/model/section/layers.ts";
export type { LayerStress } from "./lib/model/section/layer-stress.ts";
export type { PeakStrain } from "./lib/analysis/results/peak-strain.ts";
export type { CriticalPoint } from "./lib/solver/stepping/paths/path.ts";
export type { FormulationName as Formulation } from "./lib/solver/elements/data/discretisation.ts";
export type { Integrator } from "./lib/solver/constitutive/maxwell.ts";
export type { ErrorEstimate } from "./lib/solver/stepping/stage.ts";
export type { RunControl } from "./lib/analysis/drive.ts";
export { followPath, type FollowPathOptions, type PathResult } from "./lib/analysis/follow-path.ts";
export {
  buckling,
  type BucklingOptions,
  type BucklingResult,
  type ModeImperfection,
} from "./lib/analysis/paths/buckling.ts";
export { ConvergenceError, type Instability, type Result, type RunEnergy } from "./lib/analysis/results/result.ts";
export { simulate } from "./lib/analysis/simulate.ts";
export type { Progress, SimulateOptions, StoreOptions } from "./lib/analysis/options.ts";
export type { Solution, Stats } from "./lib/analysis/results/solution.ts";
export { convergence, type ConvergenceOptions } from "./lib/study/convergence/convergence.ts";
export type { ConvergenceRow, ConvergenceStudy, ObservedOrder } from "./lib/study/convergence/report.ts";
export type { ConvergenceModel, Measured, Resolution } from "./lib/study/convergence/run.ts";
export { loadResult } from "./lib/analysis/load.ts";
export type { CheckpointOptions } from "./lib/analysis/checkpoint.ts";
export {
  mergeSweep,
  type MergeSweepOptions,
  sweep,
  type SweepOptions,
  type SweepProgress,
} from "./lib/study/sweep/sweep.ts";
export type { ParameterValue, Shard, SweepCase, SweepGrid } from "./lib/study/sweep/grid.ts";
export type { Sweep, SweepPlotOptions, SweepRow } from "./lib/study/sweep/table.ts";
export { type FileNet, readNet, type ReadNetOptions } from "./lib/io/meshes/read-net.ts";
export type { FileEdge, StrutOptions } from "./lib/io/meshes/graph/beams.ts";
export type { InpOptions } from "./lib/io/meshes/inp/read.ts";
export type { LengthUnit } from "./lib/io/meshes/graph/graph.ts";
export type { WarningOptions } from "./lib/io/meshes/warnings.ts";
export { save3mf, type Save3mfOptions } from "./lib/io/meshes/3mf/write.ts";
export {
  type InputFileModel,
  type InputFileOptions,
  saveAbaqus,
  saveCalculix,
} from "./lib/io/meshes/inp/export/save.ts";
export {
  obstacle,
  type ObstacleBuilders,
  type RoundObstacleOptions,
  type TubeOptions,
} from "./lib/model/obstacles/builders.ts";
export { readObstacle, type ReadObstacleOptions } from "./lib/io/meshes/read-obstacle.ts";
export type { ObstacleOptions } from "./lib/model/obstacles/common.ts";
export type { Obstacle, Wall } from "./lib/model/obstacles/obstacle.ts";
export type { ObstacleMotion } from "./lib/analysis/results/obstacles.ts";
export type {
  Contact,
  ContactForce,
  ContactPlotOptions,
  ContactQueries,
  ContactRow,
} from "./lib/analysis/results/contact.ts";
export type { ProportionalOptions } from "./lib/analysis/paths/proportional.ts";
export type { InitialMotion } from "./lib/analysis/inertia.ts";
export { type Analysed, type Numbers, optimize, type OptimizeOptions } from "./lib/study/optimize/optimize.ts";
export type { OptimizeRow, Optimum } from "./lib/study/optimize/report.ts";
export type { DesignParameter } from "./lib/study/optimize/variables.ts";
export { type Bands, bands, type BandsOptions } from "./lib/analysis/vibration/bands.ts";
export type { BandGap } from "./lib/analysis/vibration/gaps.ts";
export { type Modes, modes, type ModesOptions, type ModesPlotOptions } from "./lib/analysis/vibration/modes.ts";
export {
  type FrequencyResponse,
  frequencyResponse,
  type FrequencyResponseOptions,
  type ResponsePlotOptions,
  type ResponseRow,
} from "./lib/analysis/vibration/frequency-response.ts";
export type { Phasor } from "./lib/analysis/vibration/oscillation.ts";
export type { VibrationOptions } from "./lib/analysis/vibration/request.ts";
export type { BodeOptions } from "./lib/plot/bode.ts";
export type { WrapOptions, WrappedNet } from "./lib/model/nets/net.ts";
export type { DrawingOptions } from "./lib/io/meshes/drawing/drawing.ts";
export type { DeformedBeamsOptions } from "./lib/analysis/results/deformed.ts";
