export * from './fcos/object-detector';
export type * from './prediction';
