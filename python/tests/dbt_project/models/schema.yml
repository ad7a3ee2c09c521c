version: 2
sources:
  - name: raw
    schema: main
    tables:
      - name: first_orders
        identifier: drafts_copy
        columns:
          - name: id
            data_tests: [unique]
models:
  - name: stg_orders
    config: {alias: orders, materialized: table}
    columns:
      - name: code
        data_tests: [unique]
      - name: id
        data_tests: [unique, not_null]
  - name: items
    data_tests:
      - unique_combination_of_columns:
          arguments:
            combination_of_columns: [order_id, line]
  - name: customers
    columns:
      - name: id
        constraints: [{type: primary_key}]
  - name: drafts
    columns:
      - name: id
        data_tests:
          - unique:
              config: {where: "code = 'a'"}
