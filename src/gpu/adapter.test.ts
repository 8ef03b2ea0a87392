import { expect, test } from 'vitest';
import { integratedAdvice, isIntegrated } from './adapter';

test.each([
  ['intel', 'gen-9', '', true],
  ['intel', 'gen-12lp', '', true],
  ['intel', 'xe-lpg', '', true],
  ['intel', 'gen-12hp', '', false],
  ['intel', 'xe-2hpg', '', false],
  ['amd', 'rdna-3', 'ANGLE (AMD, AMD Radeon 780M Graphics (0x000015BF) Direct3D11)', true],
  ['amd', 'gcn-5', 'ANGLE (AMD, AMD Radeon(TM) Graphics Direct3D11)', true],
  ['amd', 'rdna-2', 'ANGLE (AMD, AMD Radeon RX 6600M Direct3D11)', false],
  ['nvidia', 'ampere', 'Intel(R) UHD Graphics', false],
  ['apple', 'metal-3', '', false],
  ['', '', 'Intel(R) HD Graphics, or similar', true],
  ['', '', 'Intel(R) Arc(TM) A750 Graphics, or similar', false],
])('%s %s %s is integrated: %s', (vendor, architecture, renderer, integrated) => {
  expect(isIntegrated({ vendor, architecture, description: '' }, () => renderer)).toBe(integrated);
});

test('the advice suits the system', () => {
  expect(integratedAdvice('intel gen-9', 'Mozilla/5.0 (Windows NT 10.0)')).toMatch(/intel gen-9.*High performance/);
  expect(integratedAdvice('intel gen-9', 'Mozilla/5.0 (X11; Linux x86_64)')).toContain('DRI_PRIME');
  expect(integratedAdvice('intel gen-9', 'Mozilla/5.0 (X11; CrOS x86_64)')).toBeUndefined();
});
