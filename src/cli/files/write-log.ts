import { appendFile, stat } from 'node:fs/promises';
import type { LogWriter } from '../../index';
import { writeAtomically } from './write-atomically';

/** Appends to a log that has only grown, since TensorBoard stops following a file that is replaced. */
export const writeLog: LogWriter = async (file, content, { kept }) => {
  const size = (await stat(file).catch(() => undefined))?.size;
  if (kept === 0 || size !== kept) return writeAtomically(file, content.stream());
  return appendFile(file, new Uint8Array(await content.slice(kept).arrayBuffer()));
};
