'use client';
import { useEffect } from 'react';
import * as tabtrain from 'tabtrain';
import { train } from '../train.js';

export default function Page() {
  useEffect(() => void train(tabtrain), []);
  return <output />;
}
