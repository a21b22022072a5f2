compare:
  options:
    --acceleration-std: {takes a value: true}
    --bearing-std: {takes a value: true}
    --cluster-radius: {takes a value: true}
    --clutter-rate: {takes a value: true}
    --coast-time: {takes a value: true}
    --cutoff: {takes a value: true}
    --detection-probability: {takes a value: true}
    --elevation-std: {takes a value: true}
    --end-misses: {default: '4', takes a value: true}
    --help: {takes a value: false}
    --jobs: {default: '0', takes a value: true}
    --json: {default: 'False', takes a value: false}
    --learn-noise:
      choices: ['true', 'false']
      default: 'True'
      takes a value: true
    --max-delay: {default: '0.5', takes a value: true}
    --max-speed: {takes a value: true}
    --max-targets: {takes a value: true}
    --methods: {takes a value: true}
    --min-range-rate: {takes a value: true}
    --min-speed: {takes a value: true}
    --near: {takes a value: true}
    --order: {default: '1', takes a value: true}
    --output: {takes a value: true}
    --params: {takes a value: true}
    --position-std: {takes a value: true}
    --range-rate-sign: {default: '1', takes a value: true}
    --range-rate-std: {takes a value: true}
    --range-std: {takes a value: true}
    --runs: {takes a value: true}
    --scheduler: {takes a value: true}
    --seed: {default: '0', takes a value: true}
    --start-gate: {default: '3.0', takes a value: true}
    --start-size: {default: '4', takes a value: true}
    --update-gate: {default: '5.0', takes a value: true}
    --window: {default: '10', takes a value: true}
    -h: {takes a value: false}
    -o: {takes a value: true}
  positions: {0: scenario}
  required: scenario
demo:
  options:
    --acceleration-std: {takes a value: true}
    --bearing-std: {takes a value: true}
    --cluster-radius: {takes a value: true}
    --clutter-rate: {takes a value: true}
    --coast-time: {takes a value: true}
    --detection-probability: {takes a value: true}
    --dimensions: {default: '2', takes a value: true}
    --elevation-std: {takes a value: true}
    --end-misses: {default: '4', takes a value: true}
    --help: {takes a value: false}
    --learn-noise:
      choices: ['true', 'false']
      default: 'True'
      takes a value: true
    --max-delay: {default: '0.5', takes a value: true}
    --max-speed: {takes a value: true}
    --max-targets: {takes a value: true}
    --method:
      choices: [adaptive, paper]
      default: adaptive
      takes a value: true
    --min-range-rate: {takes a value: true}
    --min-speed: {takes a value: true}
    --order: {default: '1', takes a value: true}
    --output: {default: demo.png, takes a value: true}
    --params: {takes a value: true}
    --plot: {default: demo.png, takes a value: true}
    --plot-from: {takes a value: true}
    --plot-to: {takes a value: true}
    --position-std: {takes a value: true}
    --range-rate-sign: {default: '1', takes a value: true}
    --range-rate-std: {takes a value: true}
    --range-std: {takes a value: true}
    --seed: {default: '0', takes a value: true}
    --speedup: {default: '20', takes a value: true}
    --start-gate: {default: '3.0', takes a value: true}
    --start-size: {default: '4', takes a value: true}
    --update-gate: {default: '5.0', takes a value: true}
    --window: {default: '10', takes a value: true}
    -h: {takes a value: false}
    -o: {default: demo.png, takes a value: true}
  positions: {0: scenario}
  required: ''
score:
  options:
    --angle-unit:
      choices: [auto, rad, deg]
      default: auto
      takes a value: true
    --columns: {takes a value: true}
    --cutoff: {default: '1000.0', takes a value: true}
    --decimal:
      choices: [auto, point, comma]
      default: auto
      takes a value: true
    --frame-rate: {takes a value: true}
    --help: {takes a value: false}
    --json: {default: 'False', takes a value: false}
    --near: {default: '100.0', takes a value: true}
    --output: {takes a value: true}
    --time-unit:
      choices: [auto, s, ms, us, ns]
      default: auto
      takes a value: true
    -h: {takes a value: false}
    -o: {takes a value: true}
  positions: {0: tracks, 1: truth}
  required: tracks, truth
simulate:
  options:
    --acceleration-std: {takes a value: true}
    --bearing-std: {takes a value: true}
    --clutter-rate: {takes a value: true}
    --detection-probability: {takes a value: true}
    --force: {default: 'False', takes a value: false}
    --help: {takes a value: false}
    --output: {default: ., takes a value: true}
    --position-std: {takes a value: true}
    --range-rate-std: {takes a value: true}
    --range-std: {takes a value: true}
    --seed: {default: '0', takes a value: true}
    -h: {takes a value: false}
    -o: {default: ., takes a value: true}
  positions: {0: scenario}
  required: scenario
tfot:
  options:
    --help: {takes a value: false}
    --version: {takes a value: false}
    -h: {takes a value: false}
  positions: {0: verb}
  required: verb
track:
  options:
    --angle-unit:
      choices: [auto, rad, deg]
      default: auto
      takes a value: true
    --background:
      choices: [auto, remove, keep]
      default: auto
      takes a value: true
    --bearing-std: {takes a value: true}
    --camera-info: {default: camera_info, takes a value: true}
    --classes: {takes a value: true}
    --cluster-radius: {takes a value: true}
    --coast-time: {takes a value: true}
    --columns: {takes a value: true}
    --cutoff: {default: '1000.0', takes a value: true}
    --decimal:
      choices: [auto, point, comma]
      default: auto
      takes a value: true
    --default-frame: {default: sensor, takes a value: true}
    --dimensions: {default: '2', takes a value: true}
    --elevation-std: {takes a value: true}
    --end-misses: {default: '4', takes a value: true}
    --exclude-area: {takes a value: true}
    --forecast: {default: '5.0', takes a value: true}
    --forecast-time: {takes a value: true}
    --frame-rate: {takes a value: true}
    --ground-height: {takes a value: true}
    --help: {takes a value: false}
    --include-area: {takes a value: true}
    --input-type: {takes a value: true}
    --learn-noise:
      choices: ['true', 'false']
      default: 'True'
      takes a value: true
    --marker-size: {takes a value: true}
    --max-delay: {default: '0.5', takes a value: true}
    --max-range: {takes a value: true}
    --max-speed: {takes a value: true}
    --max-targets: {takes a value: true}
    --method:
      choices: [adaptive, paper]
      default: adaptive
      takes a value: true
    --min-range: {takes a value: true}
    --min-range-rate: {takes a value: true}
    --min-score: {takes a value: true}
    --min-speed: {takes a value: true}
    --near: {default: '100.0', takes a value: true}
    --network-fit:
      choices: [letterbox, corner, crop, stretch]
      default: letterbox
      takes a value: true
    --network-height: {takes a value: true}
    --network-width: {takes a value: true}
    --order: {default: '1', takes a value: true}
    --output: {takes a value: true}
    --params: {takes a value: true}
    --pixel-std: {default: '5.0', takes a value: true}
    --plot: {takes a value: true}
    --plot-from: {takes a value: true}
    --plot-to: {takes a value: true}
    --plot-unit:
      choices: [auto, m, px]
      default: auto
      takes a value: true
    --position-source:
      choices: [auto, bbox, pose]
      default: auto
      takes a value: true
    --position-std: {default: '1.0', takes a value: true}
    --preset: {takes a value: true}
    --range-rate-sign: {default: '1', takes a value: true}
    --range-rate-std: {takes a value: true}
    --range-std: {takes a value: true}
    --sensors: {takes a value: true}
    --smooth: {default: 'False', takes a value: false}
    --stamp-source:
      choices: [header, arrival]
      default: header
      takes a value: true
    --start-gate: {default: '3.0', takes a value: true}
    --start-size: {default: '4', takes a value: true}
    --tf-topics: {takes a value: true}
    --time-unit:
      choices: [auto, s, ms, us, ns]
      default: auto
      takes a value: true
    --topic: {takes a value: true}
    --tracking-frame: {takes a value: true}
    --transform-timeout: {default: '0.2', takes a value: true}
    --truth: {takes a value: true}
    --update-gate: {default: '5.0', takes a value: true}
    --window: {default: '10', takes a value: true}
    -h: {takes a value: false}
    -o: {takes a value: true}
  positions: {0: input}
  required: input
