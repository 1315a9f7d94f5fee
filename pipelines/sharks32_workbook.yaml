# IATTC SAC-13-11 as its workbook probably computed it. sharks32_2019.yaml is the study as printed.
format: 1
name: Sharks of the eastern Pacific, 2019, with the workbook's probable rules
description: >-
  Inputs are those of IATTC SAC-13-11, with two rules that the paper does not state: length classes stop at
  200 cm, and species whose maturity is given as Lm are mature from birth. Both were found from residuals.
  They are a probable artefact of the paper's workbook, and not biology. Do not use them for advice.

plus_group: 200

species: # those whose `l_mat_kind` is Lm. An L50 within the first class makes every class mature.
  ALV: {l50: 0.1, length_measure: fork}
  CCG: {l50: 0.1, length_measure: total}
  CCR: {l50: 0.1, length_measure: total}
  CNX: {l50: 0.1, length_measure: total}
  ISB: {l50: 0.1, length_measure: total}
  POR: {l50: 0.1, length_measure: fork}
  SPE: {l50: 0.1, length_measure: total}
  SSQ: {l50: 0.1, length_measure: total}
  TIG: {l50: 0.1, length_measure: total}
  WSH: {l50: 0.1, length_measure: fork}

tables:
  biology:
    path: published/sharks32_biology.csv
    where: &assessable
      species: [ALV, BRO, BSH, BTH, CCA, CCE, CCG, CCL, CCP, CCR, CNX, DUS, FAL, ISB, LMA, LMD,
        OCS, POR, PSK, PTH, RHN, RHU, SMA, SPE, SPK, SPL, SPZ, SSN, SSQ, TIG, WSH]
  susceptibility: {path: published/sharks32_susceptibility.csv, where: *assessable}

fisheries:
  LL: {} # industrial longline
  PS6_DEL: {} # purse seine, by vessel class and set type
  PS6_NOA: {}
  PS6_OBJ: {}
  PS15_NOA: {}
  PS15_OBJ: {}
  ART_GN: {} # artisanal gillnet
  ART_LL: {} # artisanal longline
