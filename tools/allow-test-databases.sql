-- The tests make databases of their own, beside the service's.
GRANT ALL ON `test\_%`.* TO 'premis'@'%';
