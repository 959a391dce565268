package read

var scanFormats []format
