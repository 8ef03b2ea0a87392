// What an install costs on disk beyond TF.js.
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const isTensorFlow = (location) => location.includes('node_modules/@tensorflow/');

/** The locations of TF.js's packages and of all that they depend on. */
function neededByTensorFlow(packages) {
  const needed = new Set(Object.keys(packages).filter(isTensorFlow));
  for (const location of needed) {
    for (const name of Object.keys(packages[location].dependencies ?? {})) {
      const nested = `${location}/node_modules/${name}`;
      needed.add(nested in packages ? nested : `node_modules/${name}`);
    }
  }
  return needed;
}

/** A package's files, without the packages nested in it. */
function statsOf(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => !name.startsWith('node_modules'));
  return names.map((name) => lstatSync(path.join(folder, name)));
}

/**
 * In MB. `files` is the length of every file outside `@tensorflow/`. `disk` is the space that the packages take,
 * in whole blocks, apart from those that TF.js would bring by itself.
 */
export function installedSize(app) {
  const { packages } = JSON.parse(readFileSync(path.join(app, 'node_modules/.package-lock.json'), 'utf8'));
  const needed = neededByTensorFlow(packages);
  const total = (isCounted, bytesOf) =>
    Object.keys(packages)
      .filter(isCounted)
      .flatMap((location) => statsOf(path.join(app, location)))
      .reduce((sum, stats) => sum + bytesOf(stats) / 1e6, 0);
  return {
    files: total(
      (location) => !isTensorFlow(location),
      (stats) => (stats.isFile() ? stats.size : 0),
    ),
    disk: total(
      (location) => !needed.has(location),
      ({ blocks }) => blocks * 512,
    ),
  };
}
