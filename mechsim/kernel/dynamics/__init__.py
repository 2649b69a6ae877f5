"""The equations of motion, projection and impacts."""
