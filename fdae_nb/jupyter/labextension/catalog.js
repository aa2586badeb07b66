// The labels of what the extension offers, by the names of the files.

export const TUTORIALS = {
  '00_start_here': 'Start here',
  '01_triangular_functions': 'Triangular functions',
  '02_hybrid_functions': 'Hybrid functions',
  '03_jacobi_galerkin': 'Jacobi-Galerkin',
  '04_legendre_collocation': 'Legendre collocation',
  '05_waveform_relaxation': 'Waveform relaxation',
  '06_choosing_a_method': 'Choosing a method',
  '07_your_own_model': 'Your own model',
  '08_fitting_data': 'Fitting data'
};

// By submenu.
export const EXAMPLES = {
  Examples: {
    akzo: 'Chemical Akzo Nobel',
    bagley_torvik: 'Bagley-Torvik plate',
    battery: 'Battery',
    brusselator: 'Brusselator',
    discharge: 'Discharge to a cut-off voltage',
    doses: 'Repeated doses',
    epidemic: 'Epidemic',
    indomethacin: 'Indomethacin in plasma',
    mackey_glass: 'Mackey-Glass blood cells',
    neuron: 'Spiking neuron',
    supercapacitor: 'Supercapacitor'
  },
  'Examples from the papers': {
    triangular1: 'Triangular 1, Hybrid 1: a smooth solution',
    triangular2: 'Triangular 2, Hybrid 3: growth and decay',
    triangular3: 'Triangular 3: trigonometric forcing',
    triangular4: 'Triangular 4: a varying coefficient',
    hybrid4: 'Hybrid 4: polynomial coefficients',
    jacobi1: 'Jacobi 1: two basis functions',
    jacobi3: 'Jacobi 3, Hybrid 2: a smooth solution',
    jacobi4: 'Jacobi 4, Legendre 3, Triangular 5: forced relaxation',
    jacobi5: 'Jacobi 5: a circuit',
    waveform1: 'Waveform 1: an unstable constraint',
    waveform2: 'Waveform 2: two constraints',
    waveform_diverging: 'Waveform: strong coupling',
    waveform_transient: 'Waveform: a rotation'
  }
};
