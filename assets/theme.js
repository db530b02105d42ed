/* Light or dark: as the device is set, until the user chooses. */
(() => {
  const { dataset } = document.documentElement;
  const device = matchMedia("(prefers-color-scheme: dark)");
  const ofDevice = () => (device.matches ? "dark" : "light");

  function show(theme) {
    dataset.theme = theme;
    birddash.emit("restyle");
  }

  show(ofDevice());
  device.addEventListener("change", () => show(localStorage.getItem("birddash-theme") ?? ofDevice()));
  birddash.action("theme", () => {
    show(dataset.theme === "dark" ? "light" : "dark");
    localStorage.setItem("birddash-theme", dataset.theme);
  });
  show(localStorage.getItem("birddash-theme") ?? dataset.theme);
})();
