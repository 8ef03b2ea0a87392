export { clearHubCache, configureHub, listHubCache } from '../../index';
