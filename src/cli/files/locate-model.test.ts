import { expect, it } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { classesFrom, locateModel } from './locate-model';

it('reads class names from the flag, a text file or JSON', () => {
  const at = temporaryFolder({
    'names.txt': '\ufeffred, dark\r\n猫\r\n',
    'list.json': '["b", "a"]',
    'by-index.json': '{"1": "a", "0": "b"}',
    'by-name.json': '{"a": 1, "b": 0}',
    'wide.txt': Buffer.from('\ufeffb\r\na\r\n', 'utf16le'),
    'latin.txt': Buffer.from('café', 'latin1'),
    'cut.json': '["a"',
  });
  expect([classesFrom('b, a'), classesFrom('numbered')]).toEqual([['b', 'a'], 'numbered']);
  expect(classesFrom(at('names.txt'))).toEqual(['red, dark', '猫']);
  for (const name of ['list.json', 'by-index.json', 'wide.txt']) expect(classesFrom(at(name))).toEqual(['b', 'a']);
  for (const name of ['by-name.json', 'cut.json']) expect(() => classesFrom(at(name))).toThrow(/must hold a list/);
  expect(() => classesFrom(at('latin.txt'))).toThrow(/save it as UTF-8/);
  expect(() => classesFrom(at('typo.txt'))).toThrow(/typo.txt does not exist/);
});

it("takes a folder's own files, and a timm file with its config", () => {
  const names = [
    'run/best.safetensors',
    'run/previous-1/best.safetensors',
    'timm/config.json',
    'timm/model.safetensors',
  ];
  const at = temporaryFolder(Object.fromEntries(names.map((name) => [name, ''])));
  const pathsOf = (model) => [locateModel({ model: at(model) }).source].flat().map(({ path }) => path);
  expect(pathsOf('run')).toEqual(['best.safetensors']);
  expect(pathsOf('timm/model.safetensors')).toEqual(['model.safetensors', 'config.json']);
  expect(locateModel({ model: 'hf-hub:me/net' }).source).toBe('hf-hub:me/net');
});
