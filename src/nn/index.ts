export * from './dropout';
export * from './flow';
export * as init from './init';
export * from './layers';
export * from './module';
export * from './norms';
export * from './parameter';
export { compareState, describeMisfits, type LoadReport } from './state-dict';
