"""Reads Twist on cmd_vel with DDS alone and no node, as a microcontroller's agent does.

It prints each speed and turn rate.
"""

from dataclasses import dataclass

from cyclonedds.domain import DomainParticipant
from cyclonedds.idl import IdlStruct
from cyclonedds.idl.types import array, float64
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic


@dataclass
class Twist(IdlStruct, typename="geometry_msgs::msg::dds_::Twist_"):  # type: ignore
    linear: array[float64, 3]  # type: ignore
    angular: array[float64, 3]  # type: ignore


participant = DomainParticipant()
for twist in DataReader(participant, Topic(participant, "rt/cmd_vel", Twist)).take_iter():
    if isinstance(twist, Twist):
        print(twist.linear[0], twist.angular[2], sep=",")
