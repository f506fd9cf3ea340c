# An incrementer laid out for the device, which needs no router.
name: inc_native
