import { expose, transfer } from 'comlink';
import { messageOf, TabtrainError } from '../../common/errors';
import { type DecodeJob, type JobKind, type JobResult, runJob } from './decode-job';

/** A failure travels as data, because a thrown error would lose its code on the way. */
export type Reply = { result: JobResult<JobKind> } | { code: string; message: string };

const decoder = {
  ping: (): true => true,
  async run(job: DecodeJob): Promise<Reply> {
    try {
      const result = await runJob(job);
      return transfer({ result }, 'pixels' in result ? [result.pixels.data.buffer] : []);
    } catch (error) {
      return { code: error instanceof TabtrainError ? error.code : 'unreadable-image', message: messageOf(error) };
    }
  },
};

export type Decoder = typeof decoder;

expose(decoder);
