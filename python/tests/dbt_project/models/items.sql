select id as order_id, 1 as line, amount from {{ ref('stg_orders') }}
