# How often memetic reaches each proven optimum of the paper's case. `exact` gives the optima.
format: 1
title: The optima of the paper's case
instances:
  - {path: zhu2020, name: loaded 0 in 1 s, model: {objective: loaded_distance, min_satisfaction: 0}, stop: {seconds: 1}}
  - {path: zhu2020, name: loaded 0.7 in 1 s, model: {objective: loaded_distance, min_satisfaction: 0.7}, stop: {seconds: 1}}
  - {path: zhu2020, name: loaded 0.944 in 1 s, model: {objective: loaded_distance, min_satisfaction: 0.944}, stop: {seconds: 1}}
  - {path: zhu2020, name: loaded 0.95 in 1 s, model: {objective: loaded_distance, min_satisfaction: 0.95}, stop: {seconds: 1}}
  - {path: zhu2020, name: loaded 1 in 1 s, model: {objective: loaded_distance, min_satisfaction: 1}, stop: {seconds: 1}}
  - {path: zhu2020, name: total 0.7 in 1 s, model: {objective: total_distance, min_satisfaction: 0.7}, stop: {seconds: 1}}
  - {path: zhu2020, name: total 1 in 1 s, model: {objective: total_distance, min_satisfaction: 1}, stop: {seconds: 1}}
  - {path: zhu2020, name: loaded 0 in 0.1 s, model: {objective: loaded_distance, min_satisfaction: 0}, stop: {seconds: 0.1}}
  - {path: zhu2020, name: loaded 0.7 in 0.1 s, model: {objective: loaded_distance, min_satisfaction: 0.7}, stop: {seconds: 0.1}}
  - {path: zhu2020, name: loaded 0.944 in 0.1 s, model: {objective: loaded_distance, min_satisfaction: 0.944}, stop: {seconds: 0.1}}
  - {path: zhu2020, name: loaded 0.95 in 0.1 s, model: {objective: loaded_distance, min_satisfaction: 0.95}, stop: {seconds: 0.1}}
  - {path: zhu2020, name: loaded 1 in 0.1 s, model: {objective: loaded_distance, min_satisfaction: 1}, stop: {seconds: 0.1}}
  - {path: zhu2020, name: total 0.7 in 0.1 s, model: {objective: total_distance, min_satisfaction: 0.7}, stop: {seconds: 0.1}}
  - {path: zhu2020, name: total 1 in 0.1 s, model: {objective: total_distance, min_satisfaction: 1}, stop: {seconds: 0.1}}
seeds: 30
variants: [memetic]
