import * as classes from '../errors/errors.ts';

/**
 * Gives back its class to an error that crossed from a worker or from a separately loaded chunk, where only the name
 * survives. Any other error, such as a failed allocation, becomes a BackendError.
 */
export function revive(error: unknown): classes.OrdinateError {
  if (error instanceof classes.OrdinateError) return error;
  const { name, message = String(error) } = Object(error) as Error;
  const Class = Object.entries(classes).find(([key]) => key === name)?.[1] ?? classes.BackendError;
  return new Class(message, { cause: error });
}
