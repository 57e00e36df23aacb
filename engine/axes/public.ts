export type {
  AxesLike,
  AxisJSON,
  AxisLike,
  AxisNames,
  AxisRef,
  GroupJSON,
  Join,
  Key,
  Label,
  LabelsLike,
  PositionKey,
} from './index.ts';
export {
  Axis,
  AxisCollection,
  axis,
  axisCollection,
  axisFromJSON,
  Group,
  groupFromJSON,
  Slice,
  slice,
} from './index.ts';
