// What kind of GPU an adapter is. WebGPU tells little, so this goes by names.
type AdapterNames = Pick<GPUAdapterInfo, 'vendor' | 'architecture' | 'description'>;

export const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|software|basic render|\bwarp\b/i;
/** Arc cards, by their model numbers and by Chromium's names for their architectures. */
const DISCRETE_INTEL = /\b[AB]\d{3}M?\b|hpg?\b|\bDG[12]\b/i;
/** AMD's integrated GPUs share architectures with its cards, so only the product's name tells them apart. */
const INTEGRATED_AMD = /Radeon(\(TM\))? (Graphics|(RX )?Vega \d{1,2} Graphics|\d{3}M|\d{4}S|R[2-7] Graphics)\b/i;

const WINDOWS_ADVICE =
  'Windows chooses the GPU for the browser: open Settings > System > Display > Graphics, add the browser, choose High performance, and restart it.';
const LINUX_ADVICE =
  'Start the browser with DRI_PRIME=1, or with prime-run for NVIDIA. On Windows, choose High performance for it under Settings > System > Display > Graphics.';

/** The product name of the GPU that WebGL uses. Undefined without WebGL. */
export function webGlRenderer(): string | undefined {
  if (typeof OffscreenCanvas === 'undefined') return undefined;
  const context = new OffscreenCanvas(1, 1).getContext('webgl2');
  if (!context) return undefined;
  const names = context.getExtension('WEBGL_debug_renderer_info');
  const renderer = String(context.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? context.RENDERER));
  context.getExtension('WEBGL_lose_context')?.loseContext();
  return renderer;
}

/** Whether it is Intel's or AMD's GPU inside the processor. `renderer` is asked only where WebGPU's names do not tell. */
export function isIntegrated(
  { vendor, architecture, description }: AdapterNames,
  renderer: () => string | undefined = webGlRenderer,
): boolean {
  let names = `${vendor} ${architecture} ${description}`;
  if (!description && (!vendor || vendor === 'amd')) names += ` ${renderer() ?? ''}`;
  if (/intel/i.test(vendor || names)) return !DISCRETE_INTEL.test(names);
  return INTEGRATED_AMD.test(names);
}

/** How to reach a second GPU. Undefined on systems that have no other, or that give the faster one when asked. */
export function integratedAdvice(description: string, userAgent: string): string | undefined {
  if (/Android|CrOS|Macintosh|iPhone|iPad/.test(userAgent)) return undefined;
  const advice = /Windows/.test(userAgent) ? WINDOWS_ADVICE : LINUX_ADVICE;
  return `This is an integrated GPU (${description}). If the computer also has a discrete one, that is probably faster. ${advice}`;
}
