import { existsSync } from 'node:fs';
import react from '@vitejs/plugin-react';
import { defineConfig, type Plugin } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';
import { manual } from './scripts/build/manual.mjs';
import { gzippedOnnxRuntime } from './scripts/build/onnx-runtime.mjs';

// The page may contact no other host. Only the worker reaches the hub, whose downloads redirect to changing hosts.
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "connect-src 'self' blob: data:",
  "img-src 'self' blob: data:",
  "media-src 'self' blob:",
  // react-aria adds a style element of its own.
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self'",
  "manifest-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** Builds only: the development server needs inline scripts and a socket. */
const contentSecurityPolicy: Plugin = {
  name: 'content-security-policy',
  apply: 'build',
  transformIndexHtml: () => [
    { tag: 'meta', attrs: { 'http-equiv': 'Content-Security-Policy', content: POLICY }, injectTo: 'head-prepend' },
  ],
};

const offline = VitePWA({
  registerType: 'prompt',
  injectRegister: false,
  manifest: {
    name: 'Tabtrain',
    short_name: 'Tabtrain',
    description: 'Train timm vision models in a browser tab, on your own GPU.',
    theme_color: '#0d6b5b',
    background_color: '#f6f5f1',
    icons: [
      { src: 'icon.svg', sizes: 'any', type: 'image/svg+xml' },
      { src: 'icon-192.png', sizes: '192x192', type: 'image/png' },
      { src: 'icon-512.png', sizes: '512x512', type: 'image/png' },
    ],
  },
  workbox: {
    globPatterns: ['**/*.{html,js,mjs,css,json,bin,woff2}'],
    maximumFileSizeToCacheInBytes: 64 * 2 ** 20,
    navigateFallback: null,
    ignoreURLParametersMatching: [/./],
    clientsClaim: true,
  },
});

export default defineConfig({
  base: './',
  cacheDir: process.env.VITE_CACHE_DIR,
  plugins: [react(), contentSecurityPolicy, manual(), offline, gzippedOnnxRuntime()],
  worker: { format: 'es', plugins: () => [gzippedOnnxRuntime()] },
  optimizeDeps: { entries: ['*.html', 'src/**/*.worker.ts', 'src/studio/**/*.service.ts'] },
  build: {
    outDir: process.env.STUDIO_DIR ?? 'dist/studio',
    emptyOutDir: true,
    target: 'es2023',
    cssTarget: ['chrome123', 'firefox128', 'safari18'],
    reportCompressedSize: false,
    chunkSizeWarningLimit: 4096,
    rolldownOptions: { input: ['index.html', 'bench.html'].filter((page) => existsSync(page)) },
  },
});
