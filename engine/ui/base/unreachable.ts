import { FormatError } from '../../index.ts';

/** Whether a request gets any answer, whose body is not waited for. */
export const canFetch = (url: URL, init?: RequestInit): Promise<boolean> =>
  fetch(url, init).then(
    ({ body }) => body?.cancel().then(() => true) ?? true,
    () => false,
  );

/** The error for a request that failed. A browser tells a page no reason, so this works out the likely one. */
export async function unreachable(what: string, url: URL): Promise<FormatError> {
  return new FormatError(`${what} could not be fetched. ${await causeOf(url)}`);
}

async function causeOf(url: URL): Promise<string> {
  if (url.protocol === 'file:')
    return location.protocol === 'file:'
      ? 'A page that is opened from the disk may not read other files. Serve its folder over HTTP.'
      : 'A page may not read files from the disk. Put the file on a server, such as that of the page.';
  if (url.origin === location.origin) return 'Check the connection.';
  // A request whose answer is not read needs no leave from the server, so it fails only if there is no answer.
  return (await canFetch(url, { method: 'HEAD', mode: 'no-cors', credentials: 'omit' }))
    ? "Its server doesn't let other sites read it. Check the address, and have the server send the header Access-Control-Allow-Origin (CORS), or put the file beside the page."
    : "Its server doesn't answer, or this page may not ask it. Check the address and the connection.";
}
