package read

var parquetFormats []format
