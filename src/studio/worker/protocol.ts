// What the page and the worker agree on. Callbacks travel on the same channel as results, so they keep their order.
import { transferHandlers } from 'comlink';
import { messageOf, TabtrainError } from '../../common/errors';
import type { ServiceName } from './services';

/** Where a callback or an abort signal stood in a call's options objects. */
export interface Link {
  argument: number;
  key: string;
  kind: 'callback' | 'signal';
}

export interface Call {
  id: number;
  service: ServiceName;
  method: string;
  input: unknown[];
  links: Link[];
}

/** The worker calls the page's callback number `link` of a call. */
export interface CallbackMessage {
  call: number;
  link: number;
  values: unknown[];
}

export interface WorkerApi {
  call(call: Call): Promise<unknown>;
  abort(id: number): void;
}

interface PlainError {
  name: string;
  message: string;
  code?: string;
  stack?: string;
}

/** Makes errors cross with their `TabtrainError` code, which comlink would drop. */
export function keepErrorCodes(): void {
  const standard = transferHandlers.get('throw')!;
  transferHandlers.set('throw', {
    canHandle: standard.canHandle,
    serialize: (thrown): [PlainError, Transferable[]] => {
      const error = (thrown as { value: unknown }).value;
      const { name, stack } = error instanceof Error ? error : new Error();
      return [
        { name, stack, message: messageOf(error), code: error instanceof TabtrainError ? error.code : undefined },
        [],
      ];
    },
    deserialize: (plain): never => {
      const { name, message, code, stack } = plain as PlainError;
      throw Object.assign(code === undefined ? new Error(message) : new TabtrainError(code, message), { name, stack });
    },
  });
}
