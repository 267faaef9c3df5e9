// The slider that moves the headline figures, the map and the sizes between the nested levels.

function drawLevels() {
  const {clusters, largest_cluster, singletons, modularity} = summary;
  const result = {...details, clusters, largest_cluster, singletons, modularity};
  const levels = [...details.levels, result];
  const slider = Object.assign(byId("level"), {max: levels.length});
  const show = () => {
    const level = levels[slider.value - 1];
    const role = level === result ? "the clusters" : level === levels[0] ? "the pieces" : "between";
    const text = `Level ${slider.value} of ${levels.length} (${role}): ${counted(level.clusters, "group")}`;
    slider.setAttribute("aria-valuetext", byId("level-name").textContent = text);
    drawOverview(level);
  };
  slider.value = levels.length;
  slider.addEventListener("input", show);
  byId("levels").hidden = levels.length === 1;
  show();
}
