import { describe, expect, it } from 'vitest';
import { MetricConfig, MetricManager } from './index';

const accuracy = { name: 'accuracy', metricClass: 'Accuracy', stages: ['train', 'val'] };

describe('MetricManager', () => {
  it('keeps stages apart', async () => {
    const manager = new MetricManager([new MetricConfig(accuracy)], { numClasses: 3 });
    manager.update('train', [0, 1], [0, 2]);
    manager.update('val', [0, 1], [0, 1]);
    expect((await manager.compute('train')).scalars).toEqual({ 'train/accuracy': 0.5 });
    manager.reset('train');
    expect((await manager.compute('val')).scalars).toEqual({ 'val/accuracy': 1 });
    expect(manager.names('test')).toEqual([]);
  });

  it('builds a custom class from the context and its params, and logs the numbers of its result', async () => {
    class Seen {
      outputNames = ['seen'];
      count = 0;
      constructor(readonly options) {}
      update(predictions) {
        this.count += predictions.length * this.options.weight;
      }
      compute() {
        return { seen: this.count * this.options.numClasses, note: 'text' };
      }
      reset() {}
    }
    const manager = new MetricManager([{ name: 'own', metricClass: Seen, params: { weight: 5 } }], { numClasses: 3 });
    manager.update('val', [0, 1], [0, 1]);
    expect(manager.names('val')).toEqual(['val/seen']);
    expect(await manager.compute('val')).toEqual({
      scalars: { 'val/seen': 30 },
      details: { 'val/own': { seen: 30, note: 'text' } },
    });
  });

  it.each([
    [{ metricClass: 'F1Scor' }, 'Did you mean F1Score?'],
    [{ metricClass: 'constructor' }, 'There is no metric class'],
    [{ metricClass: 'my.package.Metric' }, 'A Python class cannot run here'],
    [{ params: { top_kk: 2 } }, 'no parameter "top_kk". Did you mean topK?'],
    [{ params: { average: 'mean' } }, '"average" of the metric ("mean") is not valid'],
    [{ params: { task: 'multilabel', top_k: 2 } }, 'topK needs a multiclass task'],
    [{ stages: ['valid'] }, '"stages.0" of MetricConfig ("valid") is not valid'],
    [{ name: 'loss' }, '"train/loss" is taken'],
  ])('rejects %j', (change, message) => {
    expect(() => new MetricManager([{ ...accuracy, ...change }], { numClasses: 3 })).toThrow(message);
  });

  it('rejects two metrics of one name', () => {
    expect(() => new MetricManager([accuracy, accuracy], { numClasses: 3 })).toThrow('"train/accuracy" is taken');
  });
});
