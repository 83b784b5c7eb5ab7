% Two inverted pendulums of the same length, on one cart that is driven by its acceleration.
states = {'left angle', 'left rate', 'right angle', 'right rate'};
A = [0 1 0 0; 9.81 0 0 0; 0 0 0 1; 0 0 9.81 0];
B = [0; -1; 0; -1];
