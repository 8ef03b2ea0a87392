import { expect, it } from 'vitest';
import { predictionsCsv } from './predictions-csv';

it('gives each image a row, also one that failed, and keeps names as text', () => {
  const prediction = { labels: ['=cat'], score: 0.75, scores: { '=cat': 0.75, dog: 0.25 } };
  const results = [
    { path: 'a,b.jpg', prediction },
    { path: 'c.jpg', error: 'It is empty.' },
  ];
  expect(predictionsCsv({ task: 'classification', classes: ['=cat', 'dog'] }, results)).toBe(
    `file,label,score,score_=cat,score_dog,error\n"a,b.jpg",'=cat,0.75,0.75,0.25,\nc.jpg,,,,,It is empty.\n`,
  );
});

it('gives each box above the threshold a row, and an image without any an empty one', () => {
  const [sure, unsure] = [0.9, 0.2].map((score) => ({ label: 'cell', score, bbox: [1, 2, 10, 20] }));
  const results = [
    { path: 'a', prediction: { boxes: [sure, unsure] } },
    { path: 'b', prediction: { boxes: [unsure] } },
  ];
  expect(predictionsCsv({ task: 'detection', classes: ['cell'] }, results, { threshold: 0.5 })).toBe(
    'file,label,score,x_min,y_min,x_max,y_max,error\na,cell,0.9,1,2,11,22,\nb,,,,,,,\n',
  );
});
