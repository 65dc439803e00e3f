// What to try when a sound card fails, which differs from one system to the next.

export function loadingAdvice(platform: string = process.platform): string {
  if (platform === 'win32') return "it needs VCRUNTIME140.dll, so install Microsoft's Visual C++ Redistributable";
  return platform === 'linux' ? 'install libasound2' : 'install beatnote again with this version of Node';
}

/** Where the microphone is denied, the library crashes on Windows, and gives zeros on macOS. */
export function permissionAdvice(platform: string = process.platform): string | undefined {
  if (platform === 'win32') return 'let desktop apps use the microphone, in Settings, Privacy, Microphone';
  return platform === 'darwin'
    ? 'let this terminal use the microphone, in System Settings, Privacy & Security, Microphone'
    : undefined;
}
