package read

var jsonFormats []format
