import js from '@eslint/js';
import globals from 'globals';

export default [
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
    rules: {
      eqeqeq: 'error',
      'max-lines': ['error', 330],
      'no-implied-eval': 'error',
      'no-restricted-properties': ['error', { property: 'innerHTML', message: 'Text stays text.' }],
      'no-shadow': 'error',
      'no-var': 'error',
      'prefer-const': 'error'
    }
  }
];
