"""Search over the activities, resources and routes of a Task."""
