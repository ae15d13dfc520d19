# The planners as the textbooks have them, with nothing to save them from their mistakes. For simulation only.
behaviour:
  ros__parameters:
    variant: classic
potential_field:
  ros__parameters:
    variant: classic
guard:
  ros__parameters:
    enabled: false
