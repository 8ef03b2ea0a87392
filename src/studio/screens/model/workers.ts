import { service } from '../../worker/client';

export const planning = service<typeof import('./planning.service')>('planning');
export const configs = service<typeof import('./config.service')>('config');
