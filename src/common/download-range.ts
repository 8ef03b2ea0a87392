/**
 * Whether an answer to `Range: bytes=<done>-` is exactly the rest of the file that began with the headers `first`.
 * Across origins a browser may see only `Content-Length` and `Last-Modified`, so the others are compared where present.
 */
export function continuesDownload(first: Headers, done: number, { status, headers }: Response): boolean {
  const total = Number(first.get('Content-Length'));
  const range = headers.get('Content-Range');
  const agree = (name: string): boolean =>
    !first.has(name) || !headers.has(name) || first.get(name) === headers.get(name);
  return (
    status === 206 &&
    !first.has('Content-Encoding') &&
    (range === null
      ? Number(headers.get('Content-Length')) === total - done
      : range === `bytes ${done}-${total - 1}/${total}`) &&
    ['ETag', 'Last-Modified'].every(agree)
  );
}
