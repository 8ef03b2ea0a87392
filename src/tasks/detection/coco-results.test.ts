import { describe, expect, it } from 'vitest';
import { cocoResultsJson } from './coco-results';

describe('cocoResultsJson', () => {
  const prediction = {
    boxes: [0, 1].map((classIndex) => ({ classIndex, score: 0.123456, bbox: [1.005, 2, 3, 4.126] })),
  };
  const entries = (sample) => cocoResultsJson([{ sample, prediction }]);

  it("keeps the dataset's own ids, however large, and skips a class that it lacks", () => {
    expect(entries({ coco: { imageId: '9007199254740993', categoryIds: [undefined, 17] } })).toBe(
      '[\n{"image_id":9007199254740993,"category_id":17,"bbox":[1,2,3,4.13],"score":0.12346}\n]\n',
    );
    expect(JSON.parse(entries({ coco: { imageId: '007', categoryIds: [0, 'b'] } }))).toMatchObject([
      { image_id: '007', category_id: 0 },
      { image_id: '007', category_id: 'b' },
    ]);
  });

  it('names other images by their paths', () => {
    expect(JSON.parse(entries({ file: { path: 'a "b".jpg' } }))[1]).toMatchObject({
      image_id: 'a "b".jpg',
      category_id: 2,
    });
  });
});
