version: 1
name: "Truck: parking with no policy"
description: >-
  No policy is given, and LQR cannot steer a truck, so the lab plans the whole manoeuvre into the
  bay. Drag the bay or turn it.
environment: {type: truck}
