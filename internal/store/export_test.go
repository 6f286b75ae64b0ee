package store

// Unzip reads a file of testdata.
var Unzip = unzip
