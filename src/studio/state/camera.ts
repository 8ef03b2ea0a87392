import { create } from 'zustand';

interface CameraState {
  /** Absent for the browser's choice. */
  deviceId?: string;
  /** Of the preview alone. Frames stay as the camera sees them, as they will be wherever the model runs. */
  isMirrored: boolean;
  /** Known once the user has allowed the camera. */
  cameras: { value: string; label: string }[];
}

export const useCamera = create<CameraState>(() => ({ isMirrored: false, cameras: [] }));

export async function openCamera(deviceId?: string): Promise<MediaStream> {
  if (!navigator.mediaDevices) throw new Error('The camera needs a page served over HTTPS or from localhost.');
  const video = deviceId ? { deviceId: { exact: deviceId } } : { facingMode: 'environment' };
  const stream = await navigator.mediaDevices.getUserMedia({ video });
  const inUse = stream.getVideoTracks()[0].getSettings().deviceId;
  const devices = (await navigator.mediaDevices.enumerateDevices()).filter(({ kind }) => kind === 'videoinput');
  const cameras = devices.map(({ deviceId: value, label }, index) => ({
    value,
    label: label || `Camera ${index + 1}`,
  }));
  // The first stands for the browser's choice.
  useCamera.setState({
    cameras: deviceId ? cameras : cameras.sort((a, b) => Number(b.value === inUse) - Number(a.value === inUse)),
  });
  return stream;
}
