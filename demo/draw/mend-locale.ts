// uPlot throws as it loads if the language is no valid tag, such as Chromium's en-US@posix in the C locale.
try {
  Intl.getCanonicalLocales(navigator.language);
} catch {
  Object.defineProperty(navigator, 'language', { value: 'en' });
}
