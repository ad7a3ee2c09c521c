select * from (values (1, 'a', 10), (1, 'b', 20), (2, 'c', 5)) as t(id, code, amount)
