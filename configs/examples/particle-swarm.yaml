# metaroute solve zhu2020 -c particle-swarm
plugins: [../../plugins/particle_swarm.py]
algorithm: {inherit: false, name: particle_swarm}
