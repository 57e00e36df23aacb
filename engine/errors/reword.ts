/** Changes an error's message. V8 copies the message into the stack when an error is made, and Node prints the stack. */
export function reword(error: Error, message: string): void {
  error.stack = error.stack?.replace(error.message, () => message);
  error.message = message;
}
