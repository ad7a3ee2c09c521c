SELECT c.region, sum(o.amount) AS revenue
FROM orders o JOIN customers c ON o.customer = c.id
GROUP BY c.region
ORDER BY revenue DESC
