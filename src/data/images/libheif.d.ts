// The package ships no types for its ES module.
declare module 'libheif-js/libheif-wasm/libheif-bundle.mjs' {
  interface HeifImage {
    get_width(): number;
    get_height(): number;
    is_primary(): boolean;
    display(target: { data: Uint8ClampedArray }, done: (result: object | null) => void): void;
    free(): void;
  }

  export interface Libheif {
    HeifDecoder: new () => { decoder: unknown; decode(bytes: Uint8Array): HeifImage[] };
    heif_context_free(context: unknown): void;
  }

  export default function load(): Libheif | Promise<Libheif>;
}
