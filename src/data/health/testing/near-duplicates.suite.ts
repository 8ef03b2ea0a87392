// What is found in public datasets as they are, how many planted copies are found, and what a large search costs.
import { expect, it } from 'vitest';
import { Random } from '../../../common/random';
import { listTestData, testDataUrl } from '../../../testing/test-data';
import { appearanceOf } from '../../images/appearance';
import { inspectImage } from '../../images/decode-pool';
import { HashIndex } from '../../images/hash-index';
import { resample } from '../../images/resample';
import { paint } from '../../images/testing/images';
import { copyOf, jpegOf } from '../../images/testing/scenes';
import { remoteFile } from '../../sources/remote-file';
import { nearDuplicateSets } from '../../split/near-duplicates';
import { recordingsOf } from '../../split/recordings';
import { matchNearDuplicates } from '../match-near-duplicates';
import { scanImages } from '../scan-images';

const PLANTED = 50;
const COPIES = {
  halved: (image) => jpegOf(copyOf(image, { scale: Math.max(0.5, 32 / image.height) })),
  'quality 40': (image) => jpegOf(copyOf(image, {}), 0.4),
  '5% off each side': (image) => jpegOf(copyOf(image, { crop: [0.05, 0.05, 0.05, 0.05] })),
  '8% off two sides': (image) => jpegOf(copyOf(image, { crop: [0.08, 0, 0, 0.08] })),
};

it.each(['flowers', 'cifar10', 'bccd', 'eurosat', 'solar-cells', 'camvid'])('%s', async (name) => {
  const files = (await listTestData(`datasets/${name}`))
    .filter(({ path }) => /\.(jpg|png)$/.test(path) && !path.includes('annot'))
    .map(({ path, size }) => remoteFile(path, { path, size, url: testDataUrl(`datasets/${name}/${path}`) }));
  const { facts } = await scanImages(files, {});
  const samples: any[] = files.map((file) => ({ file, ...facts.get(file) }));
  const [sets, recordings] = [nearDuplicateSets(samples), recordingsOf(samples)];
  const index = new HashIndex(samples.map(({ appearance }) => appearance.hash));
  const found = Object.fromEntries(Object.keys(COPIES).map((kind) => [kind, 0]));
  for (const at of new Random('planted').shuffled([...files.keys()]).slice(0, PLANTED)) {
    const image = await createImageBitmap(await files[at].read(), { colorSpaceConversion: 'none' });
    for (const [kind, copy] of Object.entries(COPIES))
      found[kind] += Number(index.matchesOf(await inspectImage(await copy(image))).some((match) => match.index === at));
  }
  console.log(
    `${name}: ${files.length} images, ${sets.flat().length} in ${sets.length} sets, ` +
      `${recordings.flat().length} in ${recordings.length} recordings; of ${PLANTED} copies: ${JSON.stringify(found)}`,
    `\nSets: ${JSON.stringify(sets.map((set) => set.map(({ file }) => file.path)))}`,
  );
  expect(facts.size).toBe(files.length);
});

it('100,000 generated images', async () => {
  const random = new Random('many');
  const images = Array.from({ length: 100_000 }, (_, at) => {
    const coarse = paint(8, 8, () => [0, 1, 2].map(() => random.integer(256)));
    return { contentKey: String(at), appearance: appearanceOf(resample(coarse, { width: 32, height: 32 }, 'bicubic')) };
  });
  const start = performance.now();
  await matchNearDuplicates(images, [], {});
  console.log(`Searched in ${((performance.now() - start) / 1000).toFixed(0)} s`);
  expect(images.filter(({ appearance }) => appearance.matches)).toHaveLength(0);
});
