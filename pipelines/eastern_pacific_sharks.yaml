# geo-easifish run pipelines/eastern_pacific_sharks.yaml --data iattc --data aquamaps --data ports
# docs/eastern_pacific.md says what those folders hold, and why each setting was chosen.
format: 1
name: Nineteen sharks of the eastern Pacific
description: >-
  The fisheries are industrial longlines (LL), artisanal longlines and gillnets (ART_LL, ART_GN), and large purse
  seiners' sets on dolphins, free schools and floating objects (PS6_DEL, PS6_NOA, PS6_OBJ). Ranges and effort are from public
  files, and biology from IATTC SAC-13-11. The artisanal fleets are only Mexico's and Peru's, with an assumed reach, and
  small purse seiners are left out.

figures: report # `--figures all` adds each species' diagnostics
years: 2019
grid: {west: -150, east: -70, south: -50, north: 50, resolution: 0.5, region: "bundled:shapefiles/eastern_pacific.shp"}

environment:
  sst: {path: &ocean "bundled:rasters/pacific_ocean.tif", band: sst}
  salinity: {path: *ocean, band: salinity}
  depth: {path: *ocean, band: depth}
  distance_to_coast: {path: *ocean, band: distance_to_coast}

overlap: {closures: catch}

fisheries:
  LL: # industrial longline
    effort: {type: iattc, path: PublicLLTunaBillfish.zip}
  PS6_DEL: # large purse seiners: sets on dolphins, on free schools, and on floating objects
    effort: {type: iattc, path: PublicPSBillfish.zip, gears: DEL}
    upscale: occupancy
  PS6_NOA:
    effort: {type: iattc, path: PublicPSBillfish.zip, gears: NOA}
    upscale: occupancy
  PS6_OBJ:
    effort: {type: iattc, path: PublicPSBillfish.zip, gears: OBJ}
    upscale: occupancy
  ART_GN: # artisanal gillnet: the cells round each port. The filters leave out Mexico's Atlantic coast.
    effort:
      - &west {type: ports, path: mexican_ports.csv, where: {longitude: {max: -99}}}
      - &south {type: ports, path: mexican_ports.csv, where: {longitude: {min: -98}, latitude: {max: 17}}}
      - &peru {type: ports, path: coordenadas_caletas.xlsx}
  ART_LL: # artisanal longline: assumed to reach 200 nautical miles
    effort: [{<<: *west, radius_km: 370}, {<<: *south, radius_km: 370}, {<<: *peru, radius_km: 370}]

groups:
  purse_seine: [PS6_DEL, PS6_NOA, PS6_OBJ]
  artisanal: [ART_GN, ART_LL]

tables:
  biology:
    path: published/sharks32_biology.csv
    only_listed: true
    columns: {m: false, t0: false, records: false, psi_min: false, psi_max: false, l_mat_kind: false}
  susceptibility:
    path: published/sharks32_susceptibility.csv
    only_listed: true
    columns: {overlap_min: false, overlap_max: false} # computed here

species: # each is fitted to every file that records it by species. Catches after 2019 are kept for its test.
  BRO:
    biology_source: &source {reference: "Griffiths et al. (2022), IATTC SAC-13-11, Table 4", ocean: Pacific}
    range: {occurrences: Carcharhinus-brachyurus.csv}
  BSH:
    biology_source: *source
    range:
      occurrences: &longline {path: PublicLLSharkNum.csv, years: [1979, 2019]}
      test: &later_longline {catch: {path: PublicLLSharkNum.csv, years: [2020, 2024]}}
  CCA: {biology_source: *source, range: {occurrences: Carcharhinus-altimus.csv}}
  CCE: {biology_source: *source, range: {occurrences: Carcharhinus-leucas.csv}}
  CCG: {biology_source: *source, range: {occurrences: Carcharhinus-galapagensis.csv}}
  CCL: {biology_source: *source, range: {occurrences: [Carcharhinus-limbatus.csv, *longline]}} # no catch after 2019
  CCP: {biology_source: *source, range: {occurrences: Carcharhinus-plumbeus.csv}}
  CCR: {biology_source: *source, range: {occurrences: Carcharhinus-porosus.csv}}
  CNX: {biology_source: *source, range: {occurrences: Carcharhinus-velox.csv}}
  DUS: {biology_source: *source, range: {occurrences: Carcharhinus-obscurus.csv}}
  FAL:
    biology_source: *source
    range:
      occurrences: [{path: FALglobal.csv, size: 1, years: [1993, 2019]}, *longline]
      test:
        catch: {path: FALglobal.csv, size: 1, value: Valor, years: [2020, 2024]}
        effort: &later_sets {type: iattc, path: PublicPSBillfish.zip, years: [2020, 2024]}
  OCS: {biology_source: *source, range: {occurrences: [Carcharhinus-longimanus.csv, *longline]}} # no catch after 2019
  PTH: # oceanic, with no catches of its own. Its test counts all threshers.
    biology_source: *source
    range:
      occurrences: Alopias-pelagicus.csv
      sdm: {predictors: [sst, salinity]}
      psi: tenth_percentile
      test: {catch: {path: PublicLLSharkNum.csv, value: THRn}}
  SMA: {biology_source: *source, range: {occurrences: [Isurus-oxyrinchus.csv, *longline], test: *later_longline}}
  SPK: {biology_source: *source, range: {occurrences: Sphyrna-mokarran.csv}}
  SPL: # its test counts all hammerheads
    biology_source: *source
    range:
      occurrences: Sphyrna-lewini.csv
      test: {catch: {path: PublicLLSharkNum.csv, value: SPNn}}
  SPZ:
    biology_source: *source
    range:
      occurrences: {path: SPZglobal.csv, size: 1, years: [1993, 2019]}
      test: {catch: {path: SPZglobal.csv, size: 1, value: Valor, years: [2020, 2024]}, effort: *later_sets}
  SSN: {biology_source: *source, range: {occurrences: Sphyrna-corona.csv}}
  TIG: {biology_source: *source, range: {occurrences: Galeocerdo-cuvier.csv}}

scenarios:
  purse seine closed 120 days:
    - {fisheries: purse_seine, season: 0.671} # in place of the table's 0.8, which is 72 days
  longline closed 90 days:
    - {fisheries: LL, closed_days: 90}
  longline deaths halved: # as by a ban on retention with careful release. The half is assumed.
    - {fisheries: LL, pcm: {scale: 0.5}}
  corralito closed to object sets: # all year. The fleet fishes elsewhere instead.
    - {fisheries: PS6_OBJ, area: {west: -110, east: -96, south: -5, north: 4}, displaced: spreads}
  artisanal fleets closed 90 days:
    - {fisheries: artisanal, closed_days: 90}
