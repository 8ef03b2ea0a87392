import { messageOf, TabtrainError } from '../../common/errors';
import { configureHub } from '../../index';
import { bridge, hostCaughtUp, hostUrl, stopper } from './host';
import { jobs } from './jobs';
import type { Outcome } from './protocol';

async function outcomeOf(name: keyof typeof jobs, argument: never): Promise<Outcome<unknown>> {
  try {
    return { value: await jobs[name](argument) };
  } catch (error) {
    return { failure: { code: error instanceof TabtrainError ? error.code : 'internal', message: messageOf(error) } };
  } finally {
    await hostCaughtUp();
  }
}

configureHub({ endpoint: hostUrl('hub') });

bridge.runJob = async (call) => JSON.stringify(await outcomeOf(...(JSON.parse(call) as [keyof typeof jobs, never])));
bridge.stopJob = () => stopper.abort(new TabtrainError('interrupted', 'Interrupted.'));
