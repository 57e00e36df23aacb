/** The base of every error that Ordinate throws. `name` tells the kind, and survives the trip from the worker. */
export class OrdinateError extends Error {
  override name = 'OrdinateError';
}

/** An axis is missing, repeated, or does not match another of the same name. */
export class AxisError extends OrdinateError {
  override name = 'AxisError';
}

/** A label or position is unknown, ambiguous or out of range. */
export class LabelError extends OrdinateError {
  override name = 'LabelError';
}

/** An argument or option has the wrong type, length or value. */
export class ArgumentError extends OrdinateError {
  override name = 'ArgumentError';
}

/** A formula can't be parsed, or uses an unknown name. */
export class FormulaError extends OrdinateError {
  override name = 'FormulaError';
}

/** A model is ill-defined, or a simulation was asked for something it can't do. */
export class ModelError extends OrdinateError {
  override name = 'ModelError';
}

/** A file or stored JSON is damaged, ambiguous or of an unknown version. */
export class FormatError extends OrdinateError {
  override name = 'FormatError';
}

/** The work passes a stated limit on size, depth or integer range. */
export class LimitError extends OrdinateError {
  override name = 'LimitError';
}

/** A backend can't run the work, or failed while it did. */
export class BackendError extends OrdinateError {
  override name = 'BackendError';
}

/** The GPU device or the worker went away, with the values that only it held. */
export class DeviceLostError extends BackendError {
  override name = 'DeviceLostError';
}

/** Ordinate broke one of its own rules. It is a bug, so no other backend is tried. */
export class InvariantError extends OrdinateError {
  override name = 'InvariantError';
}

/** The caller's `signal` stopped the work. */
export class AbortError extends OrdinateError {
  override name = 'AbortError';
}
