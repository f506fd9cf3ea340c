# Partial products stay alive across gates (share_controls).
name: hoisted
