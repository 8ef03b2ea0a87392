import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../../common/errors';
import type { Failure } from '../page/protocol';

/** Any error as a code and a sentence. Node's own messages are written for programmers. */
export function describeFailure(error: unknown): Failure {
  const { code = 'internal', errno, path } = Object(error) as NodeJS.ErrnoException;
  const reason = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (!reason || !path) return { code, message: messageOf(error) };
  const isFull = code === 'ENOSPC' || code === 'EDQUOT';
  return { code: isFull ? 'storage-full' : code, message: `Cannot use ${path}: ${reason}.` };
}
