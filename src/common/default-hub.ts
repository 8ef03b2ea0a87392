export const DEFAULT_HUB_ENDPOINT = 'https://huggingface.co';
